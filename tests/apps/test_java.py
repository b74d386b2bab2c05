"""Java's own printing, which runs lpr."""

import subprocess

import pytest

from devtools.cupsd import wait_for

pytestmark = pytest.mark.apps

SALE = """
import java.awt.print.*;
import javax.print.*;
import javax.print.attribute.*;
import javax.print.attribute.standard.*;

public class Sale {
    public static void main(String[] names) throws Exception {
        for (PrintService queue : PrinterJob.lookupPrintServices()) {
            if (!queue.getName().equals(names[0])) continue;
            PrintRequestAttributeSet noBanner = new HashPrintRequestAttributeSet(JobSheets.NONE);
            PrinterJob job = PrinterJob.getPrinterJob();
            job.setPrintService(queue);
            job.setPrintable((graphics, format, page) -> {
                graphics.fillRect((int) format.getImageableX(), (int) format.getImageableY(), 40, 10);
                return page == 0 ? Printable.PAGE_EXISTS : Printable.NO_SUCH_PAGE;
            });
            PrintRequestAttributeSet copies = new HashPrintRequestAttributeSet(noBanner);
            copies.add(new Copies(3));
            job.print(copies);
            byte[] kick = {0x1b, 'p', 0, 25, (byte) 250};
            queue.createPrintJob().print(new SimpleDoc(kick, DocFlavor.BYTE_ARRAY.AUTOSENSE, null), noBanner);
            return;
        }
        throw new PrinterException("no such queue");
    }
}
"""


def test_copies_and_a_drawer_kick(queue, tmp_path):
    till = queue("star-tsp100", "CutMedia=EndOfPage")
    (tmp_path / "Sale.java").write_text(SALE)
    subprocess.run(["java", tmp_path / "Sale.java", till.name], env=till.cups.env, check=True, timeout=60)
    wait_for(lambda: till.device.paper.pulses, "the drawer")
    assert (len(till.device.paper.cuts), len(till.device.paper.pulses)) == (3, 1)
