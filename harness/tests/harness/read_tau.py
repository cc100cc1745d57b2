"""Print, as JSON, what Hatchet finds in a folder of TAU profiles: a row a rank and call path."""

import sys

import hatchet  # type: ignore[import-untyped]


def main(folder: str) -> None:
    """Read the profiles in `folder`."""
    table = hatchet.GraphFrame.from_tau(folder).dataframe.reset_index()
    print(table.drop(columns="node").to_json(orient="records"))


if __name__ == "__main__":
    main(sys.argv[1])
