function: experiments.variants:rm_eligible
m: 3
algorithms: [short_ilp, sahni, bundled, highs]
reach: {1: 4096, 2: 4096, 3: 64, 4: 8, 5: 2}
grids:
  3:
    p_max: [28, 40, 56]
    n: [50, 70, 100, 140, 190, 260, 360, 500, 700, 1000, 1400, 2000, 3000, 10_000, 100_000, 1_000_000]
