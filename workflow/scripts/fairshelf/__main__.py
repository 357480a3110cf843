"""Lets `python -m fairshelf` stand for the command."""

from fairshelf._cli import main

main()
