"""The decorators are made by a call, so the API reference takes their docstrings from the running code."""

from typing import Any

import griffe

from bnp.plugins import plugin


class DecoratorDocs(griffe.Extension):
    def on_attribute_instance(self, *, attr: griffe.Attribute, **_: Any) -> None:
        if attr.module.path == plugin.__name__ and attr.name in plugin.METHODS:
            attr.docstring = griffe.Docstring(getattr(plugin, attr.name).__doc__, parent=attr)
