function: experiments.variants:qm_cap
options:
  spare: 0.05
m: 3
algorithms: [short_ilp, woeginger, bundled, highs]
reach: {1: 4096, 2: 512, 3: 20, 4: 6, 5: 2}
grids:
  3:
    p_max: [12, 17, 24]
    n: [10, 13, 16, 20, 24, 29, 35, 42, 52, 65, 80, 100, 130, 180, 300, 1000, 10_000, 100_000, 1_000_000]
  4:
    p_max: [3, 4, 6]
    n: [6, 8, 10, 12, 14, 17, 20, 24, 29, 35, 42, 52, 66, 90, 130, 300, 1000, 10_000, 100_000, 1_000_000]
