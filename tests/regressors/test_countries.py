import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

import amb
from amb.regressors.calendars import countries


def test_threads_that_read_holidays_leave_the_filters_of_warnings_as_they_were():
    first_is_in, second_is_in, first_is_out = (threading.Event() for _ in range(3))

    def first():
        with countries._warnings_of_holidays():
            first_is_in.set()
            second_is_in.wait(0.2)
        first_is_out.set()

    def second():
        first_is_in.wait(5)
        with countries._warnings_of_holidays():
            second_is_in.set()
            first_is_out.wait(5)

    before = list(warnings.filters)
    with ThreadPoolExecutor(2) as pool:
        for task in [pool.submit(first), pool.submit(second)]:
            task.result()
    assert warnings.filters == before


def test_the_warnings_of_other_threads_are_shown_and_not_taken_for_unknown_holidays():
    with pytest.warns(amb.AmbWarning, match="short"), countries._warnings_of_holidays() as own:
        other = threading.Thread(target=warnings.warn, args=("The series is short.", amb.AmbWarning))
        other.start()
        other.join()
    assert own == []


def test_a_former_code_of_a_region_is_still_taken():
    assert amb.Calendar("au-act").country == "AU-ACT"
    assert amb.Calendar("nz-otago").country == "NZ-Otago"
    assert amb.Calendar("in-or").country == "IN-OR"
    with pytest.raises(amb.InputError, match="no region 'XX'"):
        amb.Calendar("de-xx")
