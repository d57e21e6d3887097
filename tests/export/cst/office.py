"""Runs Basic in one headless LibreOffice. A script for the system's Python, which has the `uno` bridge.

Usage: office.py PROFILE_FOLDER. Each line of input is {module name: source} in JSON; each line of output is what
the function RunMain of the module Macro returned.
"""

import contextlib
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import uno
from com.sun.star.connection import NoConnectException
from com.sun.star.lang import DisposedException

# German, so that any number which a macro converts to text gets a decimal comma.
SETTINGS = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Setup/L10N"><prop oor:name="ooSetupSystemLocale"><value>de-DE</value></prop></item>
</oor:items>"""


def connect(pipe):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    for _ in range(1200):
        with contextlib.suppress(NoConnectException):
            return resolver.resolve(f"uno:{pipe}StarOffice.ComponentContext")
        time.sleep(0.1)
    raise TimeoutError("LibreOffice did not start")


def serve(context):
    create = context.ServiceManager.createInstanceWithContext
    libraries = create("com.sun.star.script.ApplicationScriptLibraryContainer", context)
    factory = context.getValueByName("/singletons/com.sun.star.script.provider.theMasterScriptProviderFactory")
    for count, line in enumerate(sys.stdin):
        library = libraries.createLibrary(f"Cst{count}")
        for name, source in json.loads(line).items():
            library.insertByName(name, source)
        address = f"vnd.sun.star.script:Cst{count}.Macro.RunMain?language=Basic&location=application"
        result = factory.createScriptProvider("").getScript(address).invoke((), (), ())[0]
        libraries.removeLibrary(f"Cst{count}")
        print(json.dumps(result), flush=True)


def main(profile):
    (profile / "user").mkdir(parents=True, exist_ok=True)
    (profile / "user" / "registrymodifications.xcu").write_text(SETTINGS, encoding="ascii")
    pipe = f"pipe,name=ragen{os.getpid()};urp;"
    command = ["soffice", "--headless", "--norestore", f"-env:UserInstallation={profile.as_uri()}", f"--accept={pipe}"]
    office = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    context = connect(pipe)
    try:
        serve(context)
    finally:
        with contextlib.suppress(DisposedException):
            context.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", context).terminate()
        office.wait(60)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
