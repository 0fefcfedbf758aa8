"""The tabs beneath the explorer's pictures."""

from prpsp.views.panels.base import Panel
from prpsp.views.panels.choose import ChoosePanel
from prpsp.views.panels.compare import ComparePanel
from prpsp.views.panels.predict import PredictPanel
from prpsp.views.panels.rules import RulesPanel
from prpsp.views.panels.simple import BoundsPanel, ExportPanel
from prpsp.views.panels.what_if import WhatIfPanel

PANELS: tuple[type[Panel], ...] = (
    BoundsPanel,
    RulesPanel,
    ChoosePanel,
    PredictPanel,
    ComparePanel,
    WhatIfPanel,
    ExportPanel,
)
