from ._bond_market import SyntheticBondMarket as SyntheticBondMarket
from ._bond_market import synthetic_bond_market as synthetic_bond_market
from ._fred import fred as fred
from ._read import read_table as read_table
from ._synthetic_quotes import SyntheticQuotes as SyntheticQuotes
from ._synthetic_quotes import synthetic_quotes as synthetic_quotes
from ._yields import load_yields as load_yields
