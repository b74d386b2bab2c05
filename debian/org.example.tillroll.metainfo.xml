<?xml version="1.0" encoding="UTF-8"?>
<!-- Lets a software centre offer this package when one of these printers is plugged in. -->
<component type="driver">
  <id>org.example.tillroll</id>
  <metadata_license>FSFAP</metadata_license>
  <project_license>Apache-2.0</project_license>
  <name>Tillroll</name>
  <summary>Driver for small thermal printers</summary>
  <description>
    <p>A CUPS driver for receipt and label printers: Epson TM and other ESC/POS models, Star TSP100, mC-Print, mPOP and SM, Woosim, wizarPOS and Weihuang WH.</p>
  </description>
  <!-- AppStream demands a homepage. The project has none, so this is a reserved domain. -->
  <url type="homepage">https://example.org/tillroll</url>
  <provides>
    <!-- generated: modaliases -->
    <modalias>usb:v04B8p0202d*</modalias>
    <modalias>usb:v04B8p0E03d*</modalias>
    <modalias>usb:v04B8p0E15d*</modalias>
    <modalias>usb:v04B8p0E20d*</modalias>
    <modalias>usb:v04B8p0E27d*</modalias>
    <modalias>usb:v04B8p0E28d*</modalias>
    <modalias>usb:v04B8p0E2Ad*</modalias>
    <modalias>usb:v0519p0003d*</modalias>
    <modalias>usb:v0519p0017d*</modalias>
    <modalias>usb:v0519p0043d*</modalias>
    <modalias>usb:v0519p0047d*</modalias>
    <modalias>usb:v0519p0049d*</modalias>
    <modalias>usb:v1504p001Ad*</modalias>
    <modalias>usb:v1504p003Dd*</modalias>
    <modalias>usb:v1D90p20F0d*</modalias>
    <modalias>usb:v2730p2008d*</modalias>
    <modalias>usb:v2730p200Fd*</modalias>
    <modalias>usb:v2A92p*</modalias>
    <!-- end -->
  </provides>
</component>
