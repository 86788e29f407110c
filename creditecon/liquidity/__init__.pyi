from ._premium import LiquidityPremium as LiquidityPremium
from ._premium_results import LiquidityPremiumResult as LiquidityPremiumResult
