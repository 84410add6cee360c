# The keys of config.yaml. A description completes the error message "It must be ...".
$schema: https://json-schema.org/draft/2020-12/schema
type: object
properties:
  model: {enum: [ising, potts], default: ising}
  states: {type: integer, minimum: 2, maximum: 64, default: 3, description: a whole number from 2 to 64}
  lattice: {default: square} # a name from simulation/lattices.py, or a cell, which simulation/cells.py checks
  size:
    anyOf: [{const: auto}, {type: integer, minimum: 2, maximum: 4096}]
    default: 100
    description: auto, or a whole number from 2 to 4096
  T0:
    anyOf:
      - {const: critical}
      - &temperature {type: number, minimum: 0.01, maximum: 1000}
    default: critical
    description: critical, or a number from 0.01 to 1000
  n_samples:
    type: array
    items: {type: integer, minimum: 2, maximum: 1000000}
    minItems: 1
    maxItems: 50
    default: [10, 20, 50, 100, 200, 500, 1000]
    description: a whole number from 2 to 1000000, or a list of up to 50 of them
  n_seeds: {type: integer, minimum: 4, maximum: 100000, default: 1000, description: a whole number from 4 to 100000}
  seed:
    type: integer
    minimum: 0
    maximum: 18446744073709551615
    default: 1
    description: a whole number from 0 to 2^64 - 1
  tolerance: {type: number, exclusiveMinimum: 0, maximum: 1000000, default: 0.01, description: a positive number up to 1e6}
  engine: {enum: [auto, lanes, tiles, scalar], default: auto}
  max_stride: {type: integer, minimum: 1, maximum: 100000, default: 1000, description: a whole number from 1 to 100000}
  overlays: {type: boolean, default: true, description: true or false}
  layout: {enum: [report, column], default: report}
  outdir: {type: string, pattern: '^[^{}\n]+$', default: results, description: a folder's path without braces}
  compare:
    type: array
    items: {type: object}
    maxItems: 20
    default: []
    description: "a list of up to 20 sets of changes, such as [{size: 32}, {lattice: triangular}]"
  own_keys: {type: array, items: {type: string}, default: [], description: a list of names}
  weights:
    properties:
      size:
        anyOf: [{const: auto}, {type: integer, minimum: 2, maximum: 4096}]
        default: auto
        description: auto, or a whole number from 2 to 4096
      n_samples:
        type: integer
        minimum: 10
        maximum: 100000000
        default: 10000
        description: a whole number from 10 to 1e8
      temperatures:
        anyOf: [{const: auto}, {type: array, items: *temperature, minItems: 1, maxItems: 8}]
        default: auto
        description: auto, or a list of up to 8 numbers from 0.01 to 1000
  delta_u:
    properties:
      n: {type: integer, minimum: 2, maximum: 1000000, default: 100, description: a whole number from 2 to 1000000}
      span: {type: number, minimum: 1, maximum: 30, default: 7, description: a number from 1 to 30}
      fit_window: {type: number, minimum: 0.5, maximum: 30, default: 3.5, description: a number from 0.5 to 30}
  reference:
    properties:
      per_side: {type: integer, minimum: 1, maximum: 50, default: 4, description: a whole number from 1 to 50}
      n_samples:
        type: integer
        minimum: 20
        maximum: 100000
        default: 2200
        description: a whole number from 20 to 100000
  munger_novotny:
    properties:
      size: {type: integer, minimum: 4, maximum: 256, default: 16, description: a whole number from 4 to 256}
      n_samples:
        type: array
        items: {type: integer, minimum: 2, maximum: 2000}
        minItems: 3
        maxItems: 10
        default: [5, 10, 20, 50, 100]
        description: a list of 3 to 10 whole numbers from 2 to 2000
