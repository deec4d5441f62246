"""The wheel, installed outside the checkout."""

import io
import os
import subprocess
import sys
import sysconfig
import venv

from pypdf import PdfReader

from tests.installation import ROOT
from tests.world import text_of

FILES = {
    "sellers": "code,name,nip,street,postal_code,city,bank_account\ns,Gaz,5300000001,Długa "
    "1,90-001,Łódź,97109010140000000123456780",
    "customers": "code,seller,name,nip,street,postal_code,city\nK,s,Żółć,5210000003,Łąkowa 7,90-001,Łódź",
    "points": "code,customer,street,postal_code,city,calorific_area,tariff,capacity,price_kind,start_date\n"
    "P,K,Łąkowa 7,90-001,Łódź,A,efengaz,100,exempt,2024-01-01",
    "meters": "serial,point,digits,installed_on,initial_reading\nM,P,6,2024-01-01,0",
    "readings": "meter,date,value,conversion_factor\nM,2024-01-31,1000,11",
}


def test_the_installed_package_bills_and_prints_outside_the_checkout(tmp_path):
    home, site = tmp_path / "venv", tmp_path / "venv/lib" / f"python{sysconfig.get_python_version()}" / "site-packages"
    env = {name: value for name, value in os.environ.items() if not name.startswith(("DJANGO", "DATA", "PYTHONPATH"))}

    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    venv.create(home)
    run(
        sys.executable,
        "-m",
        "pip",
        "--python",
        home / "bin/python",
        "install",
        "--no-index",
        "--no-deps",
        *tmp_path.glob("*.whl"),
    )
    (site / "libraries.pth").write_text(sysconfig.get_path("purelib"))  # the dependencies, without a download
    gazownik = home / "bin/gazownik"
    for kind, text in FILES.items():
        (tmp_path / "file.csv").write_text(text, encoding="utf-8")
        run(gazownik, "import_data", kind, "file.csv")
        if kind == "sellers":
            run(gazownik, "load_tariff", "efengaz", "--seller", "s")
    assert "Wystawione: 1" in run(gazownik, "bill", "--month", "2024-01", "--issue", "--issue-date", "2024-02-05")
    run(gazownik, "export_documents", "out")
    pdf = (tmp_path / "out/FV_GAZ_2024_00001.pdf").read_bytes()
    assert "Do zapłaty 1 858,87 zł" in text_of(pdf)  # (1501.28 + 10.00) × 1.23
    assert "Opłata abonamentowa" in text_of(pdf)
    fonts = PdfReader(io.BytesIO(pdf)).pages[0]["/Resources"]["/Font"].get_object().values()
    assert {font.get_object()["/BaseFont"] for font in fonts} == {"/GazownikSans-Regular", "/GazownikSans-SemiBold"}
