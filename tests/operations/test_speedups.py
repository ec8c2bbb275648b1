import json
import subprocess
import sys

import pytest

from tests.browser.driver import ROOT

# In a process that no page has been served from, so that the first reading is unchanged Bokeh's.
DEFAULTS = """
import json, re
from bokeh import models
from bokeh.core.property.descriptors import PropertyDescriptor
from dashboards.server import speedups

def defaults():
    found = {}
    for kind in (models.Plot, models.LinearAxis, models.MultiLine, models.Text, models.HoverTool):
        themed = kind()
        themed.apply_theme({"name": "themed", "syncable": False})
        for label, model in (("plain", kind()), ("themed", themed), ("again", kind())):
            model.tags.append(1)
            values = model.properties_with_values(include_undefined=True)
            found[f"{kind.__name__} {label}"] = re.sub(r"id='.*?'", "", repr(values))
    return found

before, original = defaults(), PropertyDescriptor._get_default
speedups.apply()
print(json.dumps([before, defaults(), PropertyDescriptor._get_default is not original]))
"""


@pytest.mark.slow
def test_remembered_defaults_are_bokehs_own():
    output = subprocess.check_output([sys.executable, "-c", DEFAULTS], cwd=ROOT)
    before, after, applied = json.loads(output)
    assert applied
    assert after == before
    assert before["Plot plain"] == before["Plot again"] != before["Plot themed"]
