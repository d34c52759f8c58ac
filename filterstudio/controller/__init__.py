"""The open document, undo and background work. QtCore and QtGui, but no widgets."""
