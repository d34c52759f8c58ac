from filterstudio.ui.shell.export_dialog import ExportDialog


def test_the_report_previews_as_a_page_with_its_curves(user):
    dialog = ExportDialog(user.window, user.workbench, user.window.files)
    dialog.show()
    user.choose(dialog.format, "Design report, HTML")
    text, magnitude = dialog.page.toPlainText(), dialog.page.pictures[0]
    assert dialog.preview.isHidden() and "Meets spec" in text and "<" not in text
    column = [magnitude.pixelColor(magnitude.width() // 2, y) for y in range(magnitude.height())]
    assert any(colour.blue() > colour.red() + 60 for colour in column)
    dialog.format.show_value("csv")
    dialog.format.activated.emit(0)
    user.settle()
    assert dialog.page.isHidden() and dialog.preview.isVisible()
    dialog.close()
