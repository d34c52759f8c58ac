import sys

from filterstudio.cli import main

sys.exit(main())
