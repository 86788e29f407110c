from ._asymmetric import SplitNormalMerton as SplitNormalMerton
from ._barrier import HybridBarrier as HybridBarrier
from ._merton import Merton as Merton
from ._split_normal import sharpe_ratios as sharpe_ratios
from ._split_normal import split_normal as split_normal
