# @package _global_
# short_ilp against HiGHS where its tables take the time: four of the points of experiment=reach.
algorithms: [short_ilp, highs, auto]
variants: qm
n: 1000000
seeds: 3
repeats: 1
time_limit: 60
memory_limit: 8

parts:
  - {m: 2, p_max: 8000}
  - {m: 3, p_max: 150}
  - {m: 4, p_max: 30}
  - {m: 6, p_max: 6}
