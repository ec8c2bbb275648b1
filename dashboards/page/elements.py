"""Every module with an element of a tab, imported before any page is served.

A browser learns the element classes that exist when its page is sent, and no later one. So these
modules stay light, and a test checks that no tab brings a class that is missing here.
"""

import dashboards.components.caption.view
import dashboards.components.drawing.canvas
import dashboards.components.radial_tree.view
import dashboards.components.scene.view
import dashboards.tabs.ranges.gallery.view
import dashboards.tabs.ranges.legend.view
import dashboards.tabs.ranges.parallel.view
import dashboards.tabs.scenarios.galleries  # noqa: F401
