from ._fred import fred as fred
from ._read import read_table as read_table
from ._yields import load_yields as load_yields
