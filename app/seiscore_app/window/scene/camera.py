"""A turntable camera: it circles a focus and never rolls, so time always runs down the screen."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from seiscore.survey.arrays import Floats

VIEW_ANGLE = 22.0
_HALF_HEIGHT = np.tan(np.radians(VIEW_ANGLE / 2))
_DEGREES_PER_PIXEL = 0.35
_STEEPEST = 89.9


@dataclass
class Camera:
    """Positions are in the scene; pixels count from the top left of a view of `size`."""

    focus: Floats = field(default_factory=lambda: np.zeros(3))
    distance: float = 1.0
    azimuth: float = -55.0
    """Of the eye as seen from the focus, in degrees anticlockwise from the scene's X axis."""
    elevation: float = 26.0
    size: tuple[int, int] = (1, 1)

    @property
    def basis(self) -> Floats:
        """Unit vectors to the right, upwards and towards the eye."""
        azimuth, elevation = np.radians([self.azimuth, self.elevation])
        back = np.array([np.cos(azimuth) * np.cos(elevation), np.sin(azimuth) * np.cos(elevation), np.sin(elevation)])
        right = np.array([-np.sin(azimuth), np.cos(azimuth), 0.0])
        return np.array([right, np.cross(back, right), back])

    @property
    def eye(self) -> Floats:
        return self.focus + self.distance * self.basis[2]

    @property
    def _focal_length(self) -> float:
        return float(self.size[1] / 2 / _HALF_HEIGHT)

    def project(self, positions: ArrayLike) -> Floats:
        """The pixel of each position; NaN behind the eye."""
        seen = (np.asarray(positions) - self.eye) @ self.basis.T
        depth = np.where(seen[..., 2:] < 0, -seen[..., 2:], np.nan)
        return np.divide(self.size, 2) + seen[..., :2] * (1, -1) / depth * self._focal_length

    def sight(self, pixel: ArrayLike) -> Floats:
        """The direction from the eye through a pixel, of the length that reaches the depth of the focus."""
        across, down = (np.asarray(pixel) - np.divide(self.size, 2)) / self._focal_length
        return self.distance * np.array([across, -down, -1.0]) @ self.basis

    def turn(self, across: float, down: float) -> None:
        """Follow a drag of so many pixels."""
        self.azimuth -= across * _DEGREES_PER_PIXEL
        self.elevation = float(np.clip(self.elevation + down * _DEGREES_PER_PIXEL, -_STEEPEST, _STEEPEST))

    def pan(self, across: float, down: float) -> None:
        self.focus = self.focus + np.array([-across, down]) @ self.basis[:2] * self.distance / self._focal_length

    def zoom(self, factor: float, pixel: ArrayLike) -> None:
        """Come `factor` times nearer, keeping what is under `pixel` there."""
        anchor = self.eye + self.sight(pixel)
        self.focus = anchor + (self.focus - anchor) / factor
        self.distance /= factor

    def frame(self, positions: Floats, margin: tuple[float, float]) -> None:
        """Stand as near as shows all of `positions`, with `margin` pixels free at the sides and at top and bottom."""
        self.focus = (positions.min(axis=0) + positions.max(axis=0)) / 2
        half = np.divide(self.size, 2)
        room = np.maximum(half - margin, half / 2) / self._focal_length
        # Perspective enlarges the near side, so the middle of the picture is not the middle of the cube.
        for _ in range(3):
            seen = (positions - self.focus) @ self.basis.T
            self.distance = max(float((np.abs(seen[:, :2]) / room + seen[:, 2:]).max()), 1e-6)
            pixels = self.project(positions)
            self.pan(*np.nan_to_num(half - (pixels.min(axis=0) + pixels.max(axis=0)) / 2))
