from ._asymmetric import SplitNormalMerton as SplitNormalMerton
from ._barrier import HybridBarrier as HybridBarrier
from ._merton import Merton as Merton
