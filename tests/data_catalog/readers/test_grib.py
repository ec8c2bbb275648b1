import struct
from concurrent.futures import ThreadPoolExecutor

import eccodes
import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

from data_catalog import DataError, open_ensemble
from data_catalog.readers.grib import library

RAMP = np.arange(12.0).reshape(3, 4)


def sections(message):
    offset, found = 16, {}
    while offset < len(message) - 4:
        length, number = struct.unpack_from(">IB", message, offset)
        found[number] = message[offset : offset + length]
        offset += length
    return found


def positions_by_eccodes(message):
    handle = eccodes.codes_new_from_message(message)
    latitude, longitude = (eccodes.codes_get_array(handle, k) for k in ("latitudes", "longitudes"))
    eccodes.codes_release(handle)
    return latitude, longitude


@pytest.mark.slow
@given(
    edition=st.sampled_from("12"),
    west=st.sampled_from([0, -180, 180, 60]),
    scanning=st.tuples(*[st.booleans()] * 4),
    order=st.permutations(range(4)),
)
def test_any_scanning_longitudes_and_message_order_give_one_ensemble(
    grib, tmp_path_factory, edition, west, scanning, order
):
    def truth(member, step, latitude, longitude):
        return 1000 * member + 100 * step + latitude[:, None] + longitude % 360 / 60

    westward, northward, by_column, alternate = scanning
    alternate = alternate and edition == "2"
    latitude = np.array([10.0, 20, 30])[:: 1 if northward else -1]
    longitude = (west + np.arange(0.0, 360, 60))[:: -1 if westward else 1]
    ends = longitude % 360 if edition == "2" or west > 0 else longitude
    messages = []
    for member, step in (divmod(place, 2) for place in order):
        lines = truth(member, step, latitude, longitude)
        lines = lines.T.copy() if by_column else lines
        if alternate:
            lines[1::2] = lines[1::2, ::-1]
        keys = {"alternativeRowScanning": 1} if alternate else {}
        messages.append(
            grib.message(
                lines,
                sample=f"regular_ll_sfc_grib{edition}",
                number=member,
                step=step,
                Ni=6,
                iDirectionIncrementInDegrees=60,
                latitudeOfFirstGridPointInDegrees=latitude[0],
                latitudeOfLastGridPointInDegrees=latitude[-1],
                longitudeOfFirstGridPointInDegrees=ends[0],
                longitudeOfLastGridPointInDegrees=ends[-1],
                iScansNegatively=int(westward),
                jScansPositively=int(northward),
                jPointsAreConsecutive=int(by_column),
                **keys,
            )
        )
    (field,) = open_ensemble(grib.write(tmp_path_factory.mktemp("scan") / "f", messages)).values()
    assert list(field.latitude) == [10, 20, 30]
    assert list(field.longitude) == [-180, -120, -60, 0, 60, 120]
    where = field.latitude.values, field.longitude.values
    np.testing.assert_array_equal(field, [[truth(m, s, *where) for s in (0, 1)] for m in (0, 1)])


def test_global_grid_from_0_has_closed_contours_at_greenwich(grib, tmp_path):
    from contourpy import contour_generator

    latitude, longitude = np.arange(60.0, 39, -1), np.arange(360.0)
    distance = np.hypot(latitude[:, None] - 50, (longitude + 180) % 360 - 180)
    message = grib.message(distance, Nj=21, Ni=360, longitudeOfLastGridPointInDegrees=359)
    field = open_ensemble(grib.write(tmp_path / "f", [message]))["t"][0]
    (ring,) = contour_generator(field.longitude, field.latitude, field).lines(5.5)
    assert (ring[0] == ring[-1]).all()
    np.testing.assert_allclose(np.hypot(ring[:, 0], ring[:, 1] - 50), 5.5, atol=0.05)


FIRST = {"latitudeOfFirstGridPointInDegrees": 35, "longitudeOfFirstGridPointInDegrees": 250}
STEPS = {"DxInMetres": 90_000, "DyInMetres": 80_000, "jScansPositively": 1}
GRIDS = {
    "lambert": {"gridDefinitionTemplateNumber": 30, "Nx": 4, "Ny": 3, **FIRST, **STEPS}
    | {"LoVInDegrees": 262, "Latin1InDegrees": 33, "Latin2InDegrees": 45, "LaDInDegrees": 33},
    "north polar": {"gridDefinitionTemplateNumber": 20, "Nx": 4, "Ny": 3, **FIRST, **STEPS}
    | {"orientationOfTheGridInDegrees": 255, "LaDInDegrees": 60},
    "south polar": {"gridDefinitionTemplateNumber": 20, "Nx": 4, "Ny": 3, **FIRST, **STEPS}
    | {"latitudeOfFirstGridPointInDegrees": -50, "projectionCentreFlag": 128}
    | {"orientationOfTheGridInDegrees": 200, "LaDInDegrees": -60},
    "mercator": {"gridDefinitionTemplateNumber": 10, "Ni": 4, "Nj": 3, **FIRST, "LaDInDegrees": 20}
    | {"latitudeOfLastGridPointInDegrees": 36.2, "longitudeOfLastGridPointInDegrees": 252.6}
    | {"DiInMetres": 90_000, "DjInMetres": 80_000, "jScansPositively": 1},
    "equal area": {"gridDefinitionTemplateNumber": 140, **FIRST, "jScansPositively": 1}
    | {"numberOfPointsAlongXAxis": 4, "numberOfPointsAlongYAxis": 3}
    | {"standardParallelInMicrodegrees": 40_000_000, "centralLongitudeInMicrodegrees": 255_000_000}
    | {"xDirectionGridLengthInMillimetres": 90_000_000}
    | {"yDirectionGridLengthInMillimetres": 80_000_000},
    "rotated": {"gridDefinitionTemplateNumber": 1, "Ni": 4, "Nj": 3, "jScansPositively": 0}
    | {"latitudeOfFirstGridPointInDegrees": 5, "longitudeOfFirstGridPointInDegrees": 350}
    | {"latitudeOfLastGridPointInDegrees": -5, "longitudeOfLastGridPointInDegrees": 20}
    | {"iDirectionIncrementInDegrees": 10, "jDirectionIncrementInDegrees": 5}
    | {"latitudeOfSouthernPoleInDegrees": -40, "longitudeOfSouthernPoleInDegrees": 10},
}


@pytest.mark.parametrize("name", GRIDS)
def test_projected_points_lie_where_eccodes_puts_them(grib, tmp_path, name):
    message = grib.message(RAMP, sample="GRIB2", **GRIDS[name], shapeOfTheEarth=6)
    field = open_ensemble(grib.write(tmp_path / "f", [message]))["t"][0]
    latitude, longitude = (own[field.values.astype(int)] for own in positions_by_eccodes(message))
    np.testing.assert_allclose(field.latitude, latitude, atol=1e-4)
    np.testing.assert_allclose(field.longitude, (longitude + 180) % 360 - 180, atol=1e-4)
    to_grid = pyproj.Transformer.from_crs("EPSG:4326", field.crs, always_xy=True)
    back = to_grid.transform(field.longitude.values, field.latitude.values)
    np.testing.assert_allclose(back, np.meshgrid(field.x, field.y), atol=0.01)


@pytest.mark.parametrize(
    "sample", ["regular_gg_sfc_grib2", "reduced_gg_pl_32_grib2", "reduced_gg_pl_32_grib1"]
)
def test_gaussian_grids_hold_a_smooth_function_in_place(grib, tmp_path, sample):
    def wave(latitude, longitude):
        return latitude + 10 * np.cos(np.radians(latitude)) * np.sin(np.radians(longitude + 30))

    handle = eccodes.codes_grib_new_from_samples(sample)
    values = wave(*positions_by_eccodes(eccodes.codes_get_message(handle)))
    (field,) = open_ensemble(
        grib.write(tmp_path / "f", [grib.message(values, sample=sample)])
    ).values()
    assert field.shape == (1, 64, 128)
    np.testing.assert_allclose(field[0], wave(field.latitude, field.longitude), atol=0.02)


@pytest.mark.parametrize("edition", [1, 2])
def test_winds_along_a_rotated_grid_are_turned_east_and_north(grib, tmp_path, edition):
    keys = {k: v for k, v in GRIDS["rotated"].items() if k != "gridDefinitionTemplateNumber"}
    keys |= {"sample": f"rotated_ll_sfc_grib{edition}", "uvRelativeToGrid": 1}
    messages = [grib.message(v, shortName=n, **keys) for n, v in (("10u", 0), ("10v", 10))]
    ensemble = open_ensemble(grib.write(tmp_path / "f", messages))
    u, v = ensemble["u10"][0], ensemble["v10"][0]
    # A wind along the grid's y blows towards the grid's pole.
    pole = np.full(u.shape, -170.0), np.full(u.shape, 40.0)
    bearing = pyproj.Geod(ellps="sphere").inv(u.longitude.values, u.latitude.values, *pole)[0]
    np.testing.assert_allclose(u, 10 * np.sin(np.radians(bearing)), atol=0.01)
    np.testing.assert_allclose(v, 10 * np.cos(np.radians(bearing)), atol=0.01)


@pytest.mark.parametrize(
    "packing",
    ["grid_simple", "grid_ccsds", "grid_jpeg", "grid_ieee", "grid_complex_spatial_differencing"],
)
def test_packings_keep_values_and_gaps(grib, tmp_path, packing):
    values = np.where(RAMP == 5, 9999, RAMP)
    message = grib.message(values, packingType=packing, bitmapPresent=1)
    field = open_ensemble(grib.write(tmp_path / "f", [message]))["t"][0]
    np.testing.assert_array_equal(field, np.where(RAMP == 5, np.nan, RAMP)[::-1])


def test_9999_is_a_value_like_any_other(grib, tmp_path):
    message = grib.message(RAMP + 9995, missingValue=-1, bitmapPresent=1)
    assert (open_ensemble(grib.write(tmp_path / "f", [message]))["t"] == 9999).sum() == 1


@pytest.mark.parametrize("edition", "12")
def test_single_precision_only_where_it_loses_nothing(grib, tmp_path, edition):
    def opened(values):
        message = grib.message(values, sample=f"regular_ll_sfc_grib{edition}")
        return next(iter(open_ensemble(grib.write(tmp_path / "f", [message])).values()))

    assert opened(250 + 5 * RAMP).dtype == np.float32
    fine = opened(100_000 + RAMP / 1024)
    assert len(np.unique(fine)) == 12


def test_several_fields_in_a_message_may_share_a_bitmap(grib, tmp_path):
    u, v = (
        grib.message(np.where(RAMP == 5, 9999, RAMP * factor), shortName=name, bitmapPresent=1)
        for name, factor in (("10u", 1), ("10v", 2))
    )
    second = sections(v)
    body = u[16:-4] + second[4] + second[5] + struct.pack(">IBB", 6, 6, 254) + second[7] + b"7777"
    ensemble = open_ensemble(
        grib.write(tmp_path / "f", [u[:8], struct.pack(">Q", 16 + len(body)), body])
    )
    expected = np.where(RAMP == 5, np.nan, RAMP)[::-1]
    np.testing.assert_array_equal(ensemble["u10"][0], expected)
    np.testing.assert_array_equal(ensemble["v10"][0], 2 * expected)


def test_bulletin_headings_and_padding_are_passed_over(grib, tmp_path):
    parts = [part for message in grib.run() for part in (b"YTXA50 GRIB\r\n", message, bytes(999))]
    assert open_ensemble(grib.write(tmp_path / "f", parts))["t"].shape == (3, 2, 3, 4)


@pytest.mark.slow
def test_grib1_message_past_8_megabytes(grib, tmp_path):
    values = np.arange(1500 * 3000) % 65000
    big = grib.message(values, sample="regular_ll_sfc_grib1", Nj=1500, Ni=3000)
    assert len(big) > 2**23
    path = grib.write(tmp_path / "f", [big, grib.message(7, sample="regular_ll_sfc_grib1")])
    large, small = open_ensemble(path).values()
    np.testing.assert_array_equal(large.values[0, ::-1].ravel(), values)
    assert (small == 7).all()


def test_two_byte_member_numbers_are_not_confused(grib, tmp_path):
    numbers = [0, 1, 256, 257, 513]
    messages = [
        grib.message(n, sample="regular_ll_sfc_grib1", localDefinitionNumber=15, number=n)
        for n in numbers
    ]
    (field,) = open_ensemble(grib.write(tmp_path / "f", messages)).values()
    assert list(field.member) == list(field[:, 0, 0]) == numbers


def test_members_of_nceps_grib1_extension(grib, tmp_path):
    def message(kind, number):
        plain = grib.message(10 * kind + number, sample="regular_ll_sfc_grib1")
        product = bytearray(plain[8:36].ljust(40, b"\0") + bytes([1, kind, number, 1, 255]))
        product[:5], product[8] = (0, 0, 45, 2, 7), 11
        body = product + plain[8 + int.from_bytes(plain[8:11]) :]
        return b"GRIB" + (8 + len(body)).to_bytes(3) + b"\1" + body

    messages = [message(*member) for member in ((3, 1), (5, 1), (2, 1), (1, 2), (3, 2), (2, 2))]
    ensemble = open_ensemble(grib.write(tmp_path / "f", messages))
    assert list(ensemble["t"].member)[:2] == ["0", "negative 1"]
    assert list(ensemble["t"][:, 0, 0]) == [12, 21, 22, 31, 32]
    assert (ensemble["t_mean"] == 51).all()


def test_lead_without_a_unit_must_be_zero(grib, tmp_path):
    def opened(step):
        message = bytearray(grib.field(1, step))
        message[message.index(sections(message)[4]) + 17] = 255
        return open_ensemble(grib.write(tmp_path / "f", [message]))

    assert opened(0)["t"].time == np.datetime64("2024-01-31")
    with pytest.raises(DataError, match="unknown unit"):
        opened(6)


def test_impossible_packing_does_not_reach_eccodes(grib, tmp_path):
    message = bytearray(grib.message(RAMP, packingType="grid_complex_spatial_differencing"))
    message[message.index(sections(message)[5]) + 46] = 128
    with pytest.raises(DataError, match="damaged"):
        open_ensemble(grib.write(tmp_path / "f", [message]))


def test_unusable_grid_beside_a_usable_one_is_skipped_with_advice(grib, tmp_path):
    spectral = eccodes.codes_get_message(eccodes.codes_grib_new_from_samples("sh_ml_grib2"))
    cells = grib.message(RAMP, sample="GRIB2", gridDefinitionTemplateNumber=101)
    ensemble = open_ensemble(grib.write(tmp_path / "f", [spectral, cells, *grib.run()]))
    assert ensemble["t"].shape == (3, 2, 3, 4)
    assert ["regrid" in reason for reason in ensemble.skipped] == [True, True]
    assert "unstructured" in ensemble.skipped[1]


@pytest.mark.parametrize("edition", "12")
def test_file_cut_anywhere_in_a_message_is_refused(grib, tmp_path, edition):
    message = grib.message(RAMP, sample=f"regular_ll_sfc_grib{edition}")
    for length in range(1, len(message)):
        with pytest.raises(DataError, match=r"cut\.grib: .*cut short"):
            open_ensemble(grib.write(tmp_path / "cut.grib", [message, message[:length]]))


@pytest.mark.parametrize("at", [6, 30])
def test_header_that_claims_a_huge_grid_is_refused(grib, tmp_path, at):
    message = bytearray(grib.message(1))
    struct.pack_into(">I", message, message.index(sections(message)[3]) + at, 2_000_000_000)
    with pytest.raises(DataError, match="past the limit"):
        open_ensemble(grib.write(tmp_path / "f", [message]))


def test_opening_decodes_nothing_and_a_slice_only_its_own(grib, tmp_path, monkeypatch):
    decoded = []
    decode = library.Message.values
    monkeypatch.setattr(library.Message, "values", lambda self: decoded.append(1) or decode(self))
    ensemble = open_ensemble(grib.write(tmp_path / "f", grib.run()))
    step = ensemble["t"].isel(time=1)
    assert not decoded
    assert step.values.shape[0] == len(decoded) == 3


def test_threads_read_the_same_as_one(grib, tmp_path):
    values = np.random.default_rng(0).integers(0, 60_000, (4, 300, 500))
    messages = [grib.message(own, number=n, Nj=300, Ni=500) for n, own in enumerate(values)]
    field = open_ensemble(grib.write(tmp_path / "f", messages))["t"]
    with ThreadPoolExecutor(4) as pool:
        for read in pool.map(lambda _: field.values, range(8)):
            np.testing.assert_array_equal(read[:, ::-1], values)
