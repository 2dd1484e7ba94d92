import sys

from mlrun.cli import main

sys.exit(main())
