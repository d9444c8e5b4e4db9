"""Run by the Python that has QGIS: opens a layer, draws it, and prints what QGIS made of it."""

import json
import sys
from collections import Counter


def main(source, provider, picture):
    from qgis import core
    from qgis.PyQt.QtCore import QSize

    application = core.QgsApplication([], False)
    application.initQgis()
    layer = core.QgsVectorLayer(source, "layer", provider)
    assert layer.isValid(), layer.error().message()
    features = list(layer.getFeatures())
    settings = core.QgsMapSettings()
    settings.setLayers([layer])
    settings.setOutputSize(QSize(1000, 700))
    settings.setExtent(layer.extent().buffered(0.5))
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    (image := job.renderedImage()).save(picture)
    colours = Counter(image.pixelColor(x, y).name() for x in range(1000) for y in range(700))
    found = {
        "features": len(features),
        "fields": {field.name(): field.isNumeric() for field in layer.fields()},
        "legend": [item.label() for item in layer.renderer().legendSymbolItems()],
        "colours": [name for name, count in colours.items() if count > 10],
    }
    print(json.dumps(found), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
