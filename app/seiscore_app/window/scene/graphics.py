"""What OpenGL needs of the application. It is apart from the 3D view so that the start page loads none of that."""

from __future__ import annotations

from PyQt6.QtGui import QSurfaceFormat
from PyQt6.QtOpenGLWidgets import QOpenGLWidget
from PyQt6.QtWidgets import QWidget


def ask_for_opengl() -> None:
    """Call before the application is made: all its contexts must be of the kind that VTK needs."""
    surface = QSurfaceFormat()
    surface.setRenderableType(QSurfaceFormat.RenderableType.OpenGL)
    surface.setProfile(QSurfaceFormat.OpenGLContextProfile.CoreProfile)
    surface.setVersion(3, 2)
    QSurfaceFormat.setDefaultFormat(surface)


def prepare_for_3d(window: QWidget) -> None:
    """Call before `window` is first shown, or Qt will close and reopen it when the 3D view is added."""
    QOpenGLWidget(window).hide()
