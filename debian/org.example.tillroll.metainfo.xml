<?xml version="1.0" encoding="UTF-8"?>
<!-- Lets a software centre offer this package when one of these printers is plugged in. -->
<component type="driver">
  <id>org.example.tillroll</id>
  <metadata_license>FSFAP</metadata_license>
  <project_license>Apache-2.0</project_license>
  <name>Tillroll</name>
  <summary>Driver for small thermal printers</summary>
  <description>
    <p>A CUPS driver for Woosim, Star SM mobile, wizarPOS, Weihuang WH and generic ESC/POS receipt and label printers.</p>
  </description>
  <!-- AppStream demands a homepage. The project has none, so this is a reserved domain. -->
  <url type="homepage">https://example.org/tillroll</url>
  <provides>
    <modalias>usb:v2A92p*</modalias>
    <modalias>usb:v0519p0043d*</modalias>
  </provides>
</component>
