"""What OpenGL needs of the application. It is apart from the 3D view so that the start page loads none of that."""

from __future__ import annotations

from functools import cache

from PyQt6.QtCore import QCoreApplication, Qt
from PyQt6.QtGui import QOpenGLContext, QSurfaceFormat
from PyQt6.QtWidgets import QWidget

_VERSION = 3, 2


def ask_for_opengl() -> None:
    """Call before the application is made: all its contexts must be of the kind that VTK needs."""
    surface = QSurfaceFormat()
    surface.setRenderableType(QSurfaceFormat.RenderableType.OpenGL)
    surface.setProfile(QSurfaceFormat.OpenGLContextProfile.CoreProfile)
    surface.setVersion(*_VERSION)
    QSurfaceFormat.setDefaultFormat(surface)
    QCoreApplication.setAttribute(Qt.ApplicationAttribute.AA_DontCreateNativeWidgetSiblings)


def prepare_for_3d(window: QWidget) -> None:
    """Call before `window` is first shown, or Qt will close and reopen it when the 3D view is added."""


def opengl_frame(parent: QWidget) -> QWidget:
    """A native window to hold the 3D view.

    Qt composes a whole native window with OpenGL once anything in it uses OpenGL. Under software GL that would add
    some ten milliseconds to every repaint of every other view.
    """
    frame = QWidget(parent)
    frame.setAttribute(Qt.WidgetAttribute.WA_DontCreateNativeAncestors)
    frame.setAttribute(Qt.WidgetAttribute.WA_NativeWindow)
    return frame


@cache
def has_opengl() -> bool:
    """Some remote desktops and virtual machines have none that VTK can use."""
    context = QOpenGLContext()
    return context.create() and context.format().version() >= _VERSION
