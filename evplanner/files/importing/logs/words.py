"""The ideas of which the headers of a log are made. As in `concepts.py`, the values must bear a header out."""

from evplanner.files.importing.columns import concepts
from evplanner.files.importing.columns.terms import Terms

PERSON = Terms("""user*, driver*, customer*, client*, member*, account*, card*, *rfid*, tag id, id tag, token*, badge,
    *mail, phone, contract*, emaid, auth*, home, subscriber*, *nutzer*, kunde*, fahrer*, karte*, utilisateur*, abonné*,
    conducteur, usuari*, utente, gebruiker*, klant*, bruker*, asiakas*, käyttäjä*, first name, last name, surname,
    회원, 고객, 用户, 用戶""")
CAR = concepts.VEHICLE | Terms("""vin, plate, licence, license, registration, make, mac, evcc*, battery, soc,
    kennzeichen, matrícula, immatriculation, kenteken, car id, car model, car type, 차량, 车辆""")

PLUGGED_IN = Terms("plug in, plugged in, connect, connected, connection, arriv*, ankunft*, connexion, conexión, entry")
UNPLUGGED = Terms("""unplug*, plug out, plugged out, disconnect*, depart*, abfahrt*, déconnexion, desconexión, exit,
    leave, left""")
START = PLUGGED_IN | Terms("""*start*, *begin*, from, von, *anfang, début, inici*, inizio, comienzo, aloitus*, alku*,
    początek, začátek, başlangıç, начал*, έναρξη*, 시작, 开始, 開始""")
END = UNPLUGGED | Terms("""end, ends, ended, ending, end time, end date, end date time, *stop*, finish*, done, complet*,
    until, bis, *ende, fin, final, fim, fine, eind*, slut*, lopetus*, loppu*, koniec, konec, bitiş, конец, окончан*,
    λήξη*, 종료, 结束, 結束, 終了""")
BOOKKEEPING = Terms("updat*, modif*, creat*, invoic*, bill*, paid, payment, export*, import*, report*, request*, post*")
UTC = Terms("utc*, *utc, gmt, zulu")
ZONE = Terms("time zone, tz, zeitzone, fuseau")

DURATION = Terms("""duration*, dur, length, elapsed, stay, dwell*, sojourn, *dauer, durée, duraci*, duração, durata,
    *duur, varighet, varighed, kesto*, czas trwania, διάρκεια, 时长, 時長""")
TIME = Terms("*time, *zeit, temps, tiempo, tempo, *tijd, *tid, *aika, 시간, 时间, 時間")
CHARGING = Terms("""charge, charging, charge time, recharge, carga, recarga, ricarica, carregamento, lade*, laad*,
    ladd*, lataus*, active, 충전, 充電, 充电""")
WHOLE_STAY = Terms("""plug*, connect*, park*, stay, dwell*, sojourn, occup*, session*, transaction*, event, *vorgang*,
    stand*, stationnement, estancia, conexión""")
IDLE = Terms("idle*, overstay*, wait*, block*, after, post, non, not, gap, since, between, flex*")
UNITS = {
    "milliseconds": (Terms("ms, millis*"), 0.001),
    "seconds": (Terms("s, sec, secs, second*, sek*, segundos"), 1),
    "minutes": (Terms("min, mins, minut*, 분, 分"), 60),
    "hours": (Terms("h, hr, hrs, hour, hours, std, stunden, heures, horas, ore, uur, timer"), 3600),
}
"""The words for each unit of time, and its seconds."""

WATT_HOURS = Terms("wh, watt hour*")
KILOWATT_HOURS = Terms("*kwh*, k wh, kilowatt hour*, квт ч")
ENERGY = (
    KILOWATT_HOURS
    | WATT_HOURS
    | Terms("*energ*, consum*, consom*, *verbrauch*, verbruik, forbruk, *menge, volume, 충전량, 电量, 電量, 電力量")
)
NOT_DELIVERED = (
    concepts.RATE
    | START
    | END
    | Terms("cumul*, meter*, cost*, price*, preis*, fee, tarif*, request*, capacity, saving*, co 2, max, id")
)
PLACE = concepts.STATION | Terms(
    "address*, adres*, direcci*, car park, garage, hub, facility, place, lieu, emplacement"
)
CHARGER = concepts.POINT | concepts.UNIT | Terms("cpid, charge box, chargingstation, space")
NO_LABEL = (
    concepts.KIND
    | concepts.STATUS
    | concepts.POWER
    | concepts.NO_AMOUNT
    | concepts.LATITUDE
    | concepts.LONGITUDE
    | Terms("operator*, owner*, org*, event, transaction*")
)
NOT_A_TIME = Terms("id, meter*, value, fee, cost*, price*, tarif*, limit, categor*, zone, power, kw")
