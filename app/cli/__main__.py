"""`python -m app.cli`, which run.cmd uses: unlike inkrow.exe, it still works once the checkout has moved."""

from app.cli import main

main()
