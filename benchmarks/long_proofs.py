"""algo=bp on TSPLIB circuits of 120 to 150 stops, capped at 20 minutes."""

from benchmarks.common import print_table
from benchmarks.proofs import HEADER, table_row


def main():
    print_table(HEADER, (table_row(name, 1200) for name in ("bier127", "ch150", "pr124", "ch130", "kroA150", "gr120")))
