"""`python -m lcp_ref` is `lcp-ref`."""

from lcp_ref.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
