function: experiments.variants:unrelated
m: 2
fixed_m: true
algorithms: [short_ilp, horowitz_sahni, bundled, highs]
reach: {2: 64}
grids:
  2:
    p_max: [20, 28, 40]
    n: [100, 150, 220, 330, 500, 750, 1100, 1700, 2500, 4000, 6000, 10_000, 16_000, 30_000, 100_000, 1_000_000]
