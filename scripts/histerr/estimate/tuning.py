"""Every constant that moves an interval or a statistical verdict. docs/error-bars.md explains the method.

They were chosen on the systems that the scripts in benchmarks/ call `tuning`. Other modules
read them as `tuning.NAME`, so that tests/estimate/test_pinned.py can move each one.
"""

# The interval
BLOCK = 8.0  # correlation times in a block
PUSH = 1.3  # mean excesses by which the extra block goes further than the run's furthest excursion
DEEPER = 1.6  # a correlated chain's extra dip of |M| is this many times as deep, but stops at zero
REPLICAS, MOST_BLOCKS = 1000, 256  # these two only trade noise for time

# The reach: how many reweighted sigmas must lie between the reweighted mean and the edge of the run
ENERGY_MARGIN, OBSERVABLE_MARGIN, VARIANCE_MARGIN = 0.65, 0.9, 1.4
# The runs that look least skewed are those that missed the tail, and must not be trusted the furthest.
SKEWNESS_ERRORS = 1.5  # standard errors that are added to the measured skewness
LEAST_SKEWNESS = 2.5  # in standard errors
ADVICE_ERRORS = 1.3  # standard errors by which a longer run may look more skewed, and slower, than this one

# The length of a run
FEWEST_ROWS = 20  # of independent samples
ROWS_PER_TAU, ROWS_PER_SLOW_TAU = 100, 160  # for each unit of tau beyond 1/2, and beyond 1
ORDERED_RUN = 2.0  # a run whose |M| stays far from zero needs so many times the last again
WORST_ROOM = 8.0  # it needs the most if its smallest |M| is this many sigmas
FEWEST_EVENTS = 5  # rare values that make the variance; k of them in n give the skewness sqrt(n / k)

# A biased run that covers the target on all sides
FEWEST_VISITS = 50  # independent samples, after weighting
FEWEST_EFFECTIVE = 15  # independent samples from which the spread of the weights is measured
EDGE_SAMPLES = 30  # that measure the density at an end of the sampled range
CLEAR_DECAY = 3.0  # the weights die out there if a stretch as wide, further in, has so many times as much
CUT_ERROR = 0.5  # standard errors by which that end may cut the mean short

# Single rows
SMOOTH_ERRORS = 3.0  # standard errors out to which a function of averages must be close to a parabola
FEWEST_IN_BIN = 20  # independent samples in a bin of `histogram`

# That a peak or a crossing exists, in multiples of the distance to the end of a 95% interval
EVIDENCE = 1.25
EVIDENCE_AT_REACH = 2.25  # where the samples give out, a curve turns over by itself

# Joins
FEWEST_SHARED = 20  # independent samples in the overlap of two runs
MIGHT_MOVE = 0.25  # standard errors by which faulty runs might move an average, and be ignored
DID_MOVE = 0.5  # or else by which they do move it, beside the join of the other runs
GROSS_MOVE = 3.0  # if they move it by so many, they are never ignored
SIMILAR_LENGTH = 0.5  # runs at least this fraction as long as another may have been tempered with it
FALSE_ALARMS = 0.0005  # of the check of Boltzmann weights, for the pairs one by one and again for all
FEWEST_TO_FIT = 10  # independent samples in an overlap, for that check to fit a slope
GROSS_FACTOR = 2.0  # with fewer, only a factor beyond this shows

# Equilibration
TRANSIENT_ERRORS = 5.0  # standard errors; high, because every possible length of transient is tried
OPENING = 5  # rows within which a wild energy belongs to the transient
TAIL = 50  # extreme values that set the scale of a tail
MOST_WILD = 5  # values on each side
WILD_GAP = 5.5  # in scales of the tail
RARE = 1e-4  # no alarm is raised for what a larger share of sound, Gaussian runs would show
