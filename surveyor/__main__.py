from surveyor.cli import main

main(prog_name="surveyor")
