"""The tabs beneath the explorer's pictures."""

from prpsp.views.explorer.tabs.base import Tab
from prpsp.views.explorer.tabs.choose import ChooseTab
from prpsp.views.explorer.tabs.compare import CompareTab
from prpsp.views.explorer.tabs.export import ExportTab
from prpsp.views.explorer.tabs.facts import BoundsTab, ProjectTab
from prpsp.views.explorer.tabs.predict import PredictTab
from prpsp.views.explorer.tabs.rules import RulesTab
from prpsp.views.explorer.tabs.what_if import WhatIfTab

TABS: tuple[type[Tab], ...] = (BoundsTab, ProjectTab, RulesTab, ChooseTab, PredictTab, CompareTab, WhatIfTab, ExportTab)
