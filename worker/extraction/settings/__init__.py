"""The thresholds of extraction.

Darkness runs from 0 to 255, and a "line" is the height of a line to write on.
"""

from worker.extraction.settings.marks import Settings
from worker.extraction.settings.page import CaptionSettings, OverlaySettings, StraySettings, SurveySettings
from worker.extraction.settings.writing import (
    FigureSettings,
    LiftingSettings,
    OwnershipSettings,
    ShapeSettings,
)

SETTINGS = Settings()
SURVEY, CAPTIONS, OVERLAYS, STRAYS = SurveySettings(), CaptionSettings(), OverlaySettings(), StraySettings()
LIFTING, OWNERSHIP, SHAPES, FIGURES = (
    LiftingSettings(),
    OwnershipSettings(),
    ShapeSettings(),
    FigureSettings(),
)
