from ._asymmetric import SplitNormalMerton as SplitNormalMerton
from ._merton import Merton as Merton
