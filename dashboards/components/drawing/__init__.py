"""What the map and the charts share: layers as plain data, and the Bokeh plot that draws them."""
