from . import breaks as breaks
from . import cointegration as cointegration
from . import datasets as datasets
from . import decomposition as decomposition
from . import liquidity as liquidity
from . import panel as panel
from . import pricing as pricing
from . import reporting as reporting
from .cointegration import ARDLBounds as ARDLBounds
from .cointegration import ThresholdCointegration as ThresholdCointegration
from .core.describe import describe as describe
from .core.errors import CrediteconWarning as CrediteconWarning
from .core.errors import InputError as InputError
from .core.hypothesis import HypothesisTest as HypothesisTest
from .datasets import read_table as read_table
from .decomposition import residual_spreads as residual_spreads
from .liquidity import IlliquidityIndex as IlliquidityIndex
from .liquidity import LiquidityPremium as LiquidityPremium
from .liquidity import clean_trace as clean_trace
from .liquidity import illiquidity_measures as illiquidity_measures
from .panel import CrossSections as CrossSections
from .panel import EventStudy as EventStudy
from .panel import panel_regression as panel_regression
from .pricing import HybridBarrier as HybridBarrier
from .pricing import Merton as Merton
from .pricing import SplitNormalMerton as SplitNormalMerton

__version__: str
