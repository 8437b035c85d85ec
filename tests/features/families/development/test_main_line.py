from itertools import combinations, product

from features.families.development.lines import main_line


def test_a_release_is_off_the_main_line_if_a_lower_one_was_followed_by_a_higher_one():
    for numbers in product([None, 1, 2, 3], repeat=5):
        expected = [
            not (own and any(low and high and low < own < high for low, high in combinations(numbers[:at], 2)))
            for at, own in enumerate(numbers)
        ]
        assert main_line([f"{number}.0" if number else "Luna" for number in numbers]) == expected
