from ._residuals import residual_spreads as residual_spreads
