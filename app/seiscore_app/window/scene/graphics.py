"""What OpenGL needs of the application. It is apart from the 3D view so that the start page loads none of that."""

from __future__ import annotations

from functools import cache

from PyQt6.QtCore import QCoreApplication, QEvent, QObject, Qt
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


def opengl_frame(parent: QWidget) -> QWidget:
    """A native window to hold the 3D view.

    Qt composes a whole native window with OpenGL once anything in it uses OpenGL. Under software GL that would add
    some ten milliseconds to every repaint of every other view.
    """
    frame = QWidget(parent)
    frame.setAttribute(Qt.WidgetAttribute.WA_DontCreateNativeAncestors)
    frame.setAttribute(Qt.WidgetAttribute.WA_NativeWindow)
    window = parent.window()
    if window is not None and (handle := window.windowHandle()):
        known = window.findChild(_Refresher, options=Qt.FindChildOption.FindDirectChildrenOnly)
        handle.installEventFilter(known or _Refresher(window))
    return frame


class _Refresher(QObject):
    """Once a window has held such a frame, Qt no longer redraws the parts of it that other windows uncover."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window

    def eventFilter(self, _: QObject | None, event: QEvent | None) -> bool:
        if event and event.type() == QEvent.Type.Expose:
            self._window.update()
        return False


@cache
def has_opengl() -> bool:
    """Some remote desktops and virtual machines have none that VTK can use."""
    context = QOpenGLContext()
    return context.create() and context.format().version() >= _VERSION
