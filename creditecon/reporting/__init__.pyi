from ._document import Chart as Chart
from ._document import Code as Code
from ._document import Report as Report
from ._document import Section as Section
from ._document import Table as Table
from ._illiquidity import illiquidity_report as illiquidity_report
from ._premium import premium_report as premium_report
from ._series.build import report as report
