"""What people look at: sentences, HTML, plots, QGIS styles and export formats."""
