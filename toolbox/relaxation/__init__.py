"""The steps of RSDR: relax, round, refine.

1. `lifting` writes labels as bits and bits as a matrix, `robust` has the two costs, and `problem` scales them.
2. `solve` relaxes, by `sdp_picos`, which reads like the displayed problem, or by `sdp_lowrank` with its
   `factor_cost` and inner loop `descent`. `certificate` gives the lower bound, and `block_bound` the one for a block.
3. `rounding` goes back to DAC labels, `score` prices them, and `search` has the loops that improve them.
"""

from toolbox.relaxation.solve import Relaxation, rsdr_solve, sdr_solve

__all__ = ["Relaxation", "rsdr_solve", "sdr_solve"]
