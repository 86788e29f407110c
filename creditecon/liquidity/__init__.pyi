from ._factors import illiquidity_factors as illiquidity_factors
from ._index import IlliquidityIndex as IlliquidityIndex
from ._measures import illiquidity_measures as illiquidity_measures
from ._measures import quarterly_lambda as quarterly_lambda
from ._premium import LiquidityPremium as LiquidityPremium
from ._premium_results import LiquidityPremiumResult as LiquidityPremiumResult
from ._trace import CleanTraceResult as CleanTraceResult
from ._trace import clean_trace as clean_trace
