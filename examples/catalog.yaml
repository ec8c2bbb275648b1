# What the example portal shows. docs/catalog.md lists every setting.
version: 1
datasets:
  forecast: demo:simulated
  hurricane: demo:storm
  ifs:
    title: ECMWF ensemble
    # Until these files arrive, the server says so in its log and serves the rest.
    source: forecasts/ifs-*.grib2
    credit: © ECMWF, CC BY 4.0
