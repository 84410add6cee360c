"""Users' files in, runs out. `read.read_runs` is the way in, and `doubts.examine` judges what it returns."""
