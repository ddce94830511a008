import subprocess
import sys

from tests.commands import ROOT, Ierms
from tests.operations.stack import COMPOSE


def test_the_compose_file_follows_the_specification():
    command = ["check_jsonschema", "--builtin-schema", "vendor.compose-spec", "docker-compose.yml"]
    done = subprocess.run([sys.executable, "-m", *command], cwd=ROOT, capture_output=True)
    assert done.returncode == 0, done.stdout


def test_services_restart_are_checked_and_have_no_default_secret():
    for name, service in COMPOSE.items():
        if name != "migrate":
            assert service["restart"] == "unless-stopped"
            assert service["healthcheck"]["test"]
        for variable, value in service["environment"].items():
            if any(
                word in variable for word in ("PASSWORD", "SECRET", "AUTH", "BASE_URL", "S_URL")
            ):
                assert ":?" in value, variable


def test_the_deployment_check_is_clean_behind_tls(tmp_path):
    output = Ierms(tmp_path, IERMS_HTTPS="1").output("check", "--deploy", "--fail-level", "WARNING")
    assert "no issues (0 silenced)" in output
