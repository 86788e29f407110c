from ._premium import LiquidityPremium as LiquidityPremium
