function: experiments.variants:qm_release
m: 2
r_num: 2
algorithms: [short_ilp, lawler, bundled, highs]
reach:
  1: [4096, 4096, 4096, 4096]
  2: [4096, 64, 12, 4]
  3: [128, 6]
  4: [24, 2]
  5: [8]
  6: [4]
grids:
  2:
    p_max: [36, 52, 72]
    n: [300, 500, 800, 1300, 2000, 3200, 5000, 8000, 13_000, 20_000, 32_000, 50_000, 100_000, 200_000, 400_000, 1_000_000]
