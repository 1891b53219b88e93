import zipfile

import numpy as np
import pytest

import netldp_core as nl
from data.derive_school import MEMBER, derive
from data.school import FOLDER, load_school

SCHOOL = load_school()


def test_the_counts_are_those_of_the_source():
    contacts = np.loadtxt(FOLDER / "school_contacts.csv.gz", int, delimiter=",", skiprows=1)
    assert len(contacts) == 125_773
    assert SCHOOL.snapshots.shape == (200, 242, 242)
    assert nl.upper_triangle(SCHOOL.snapshots).sum() == 53_917
    assert (SCHOOL.classes == "Teachers").sum() == 10


def test_the_clock():
    named = [SCHOOL.clock(index) for index in [0, *SCHOOL.lunch, 199]]
    assert named == ["Thu 08:40", "Thu 12:00", "Thu 14:00", "Fri 12:00", "Fri 14:00", "Fri 16:55"]


@pytest.mark.parametrize(("alpha", "fewest"), [(2, 4), (1, 3)])
def test_lunch_is_found_in_the_median_privatisation(alpha, fewest):
    pairs, found = nl.upper_triangle(SCHOOL.snapshots), []
    for seed in range(5):
        reports = nl.randomised_response(pairs, alpha, symmetric=False, rng=seed)
        points = nl.detect(reports, rng=seed).change_points
        found.append(sum((np.abs(points - boundary) <= 4).any() for boundary in SCHOOL.lunch))
    assert np.median(found) >= fewest


def test_a_wheel_with_other_contents_is_refused_before_anything_is_written(tmp_path):
    with zipfile.ZipFile(tmp_path / "other.whl", "w") as archive:
        archive.writestr(MEMBER, "0\t1\t2\t1A\t1A\n")
    with pytest.raises(ValueError, match="wrong checksum"):
        derive(tmp_path / "other.whl", tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["other.whl"]
