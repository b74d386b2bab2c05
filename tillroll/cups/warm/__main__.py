from tillroll.cups.warm.service import main

raise SystemExit(main())
