function: experiments.variants:qm_rej
options:
  budget_share: 0.2
m: 2
w_max: 3
algorithms: [short_ilp, zhang, bundled, highs]
reach: {1: 512, 2: 24, 3: 6, 4: 3}
grids:
  2:
    p_max: [14, 20, 28]
    n: [20, 28, 40, 55, 75, 100, 140, 200, 280, 400, 560, 800, 1200, 3000, 10_000, 100_000, 1_000_000]
