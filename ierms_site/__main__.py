from ierms_site.cli import main

main()
