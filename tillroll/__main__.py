from tillroll.cli import main

raise SystemExit(main())
