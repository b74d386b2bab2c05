from pathlib import Path

from setuptools import find_packages, setup

HERE = Path(__file__).parent

setup(
    name="tillroll",
    version=(HERE / "tillroll/__init__.py").read_text().split('__version__ = "')[1].split('"')[0],
    description="The Linux driver for small thermal printers",
    long_description=(HERE / "README.md").read_text(encoding="utf-8"),
    long_description_content_type="text/markdown",
    license="Apache-2.0",
    python_requires=">=3.11",
    packages=find_packages(include=["tillroll", "tillroll.*"]),
    package_data={"tillroll": ["py.typed"], "tillroll.cups": ["tillroll.types", "tillroll.convs"]},
    install_requires=[
        "Pillow>=9.4",
        "pyserial>=3.5",
        "pyusb>=1.2",
        "defusedxml>=0.7",
        "chardet>=5.1,<6",
        "numpy>=1.24",
        "zxing-cpp>=1.4",
        "webencodings>=0.5",
    ],
    extras_require={"serve": ["aiohttp>=3.8", "pycups>=2.0"], "cups": ["pycups>=2.0"], "html": ["weasyprint>=57,<71"]},
    entry_points={"console_scripts": ["tillroll = tillroll.cli:main"]},
    classifiers=["Operating System :: POSIX :: Linux", "Programming Language :: Python :: 3", "Topic :: Printing"],
)
